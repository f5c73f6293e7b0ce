"""The rank when every parameter may change at known dates: Masuda."""
