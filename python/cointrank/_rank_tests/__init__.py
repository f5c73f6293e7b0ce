"""The public rank tests, and the options that they share with the batches and the command."""
