"""The records, by family. A new function is one more `Function` in one of these modules."""
