"""The pages of a batch, from its upload to its registration."""
