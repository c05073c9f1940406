"""Systems from, and to, the parameters that other people use."""
