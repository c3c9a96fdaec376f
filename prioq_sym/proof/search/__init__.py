"""The untrusted part: it finds certificates for the kernel to check."""
