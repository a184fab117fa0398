"""What is asked of a finished result: sampling, overlap, change, diagnosis and quality."""
