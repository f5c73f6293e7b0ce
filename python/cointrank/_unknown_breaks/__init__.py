"""The rank when the trend may have broken at an unknown date: Harris, Leybourne and Taylor."""
