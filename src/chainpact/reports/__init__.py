"""A result as tables, plots and HTML pages, and the folder that holds them."""
