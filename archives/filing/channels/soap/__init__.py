"""The Web Services interface of article 10 of the Zhejiang filing measures: SOAP 1.1, document/literal."""
