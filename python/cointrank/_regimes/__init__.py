"""The rank when every parameter may change at known dates (Masuda), or at an unknown one."""
