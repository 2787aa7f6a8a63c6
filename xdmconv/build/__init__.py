"""Running conversions as jobs: planning their files, and writing those safely."""
