"""Reading tables as people save them: from bytes to rows of text, and from rows to numbers."""
