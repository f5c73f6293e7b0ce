"""The saved document, and the codecs of the parts that all models share."""
