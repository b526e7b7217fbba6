"""What the lead's pages say of the experts' weights."""
