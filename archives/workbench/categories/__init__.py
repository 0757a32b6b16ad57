"""The officer's pages for the scheme of categories, and moving kept columns into its fields."""
