"""The rank when any breaks are known: Johansen, Joyeux, and Kurita and Nielsen."""
