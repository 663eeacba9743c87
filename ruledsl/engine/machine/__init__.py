"""Vector code for the host processor, and the memory that it works on."""
