"""Table schemas, file reading, the store and the samples."""
