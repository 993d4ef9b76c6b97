"""One module for each form of file. They find tables and cells, and leave their meaning to `cells`."""
