"""Text in and out: decoding, JSON, and wording for people. It knows no format."""
