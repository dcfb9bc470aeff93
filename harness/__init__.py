"""What tests and benchmarks share: invented files, real servers, and measurements against the truth."""
