"""Problems and plans as text and bytes: a module or a package for each format."""
