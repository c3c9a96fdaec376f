"""The course and the catalogue as static HTML: `make book`."""
