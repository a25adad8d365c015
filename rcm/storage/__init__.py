"""What users keep: links, problem files and exported runs."""
