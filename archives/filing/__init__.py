"""Filing by article 9 of the Zhejiang measures: receive, check, send back or accept, file, register."""
