"""What a forecast of either kind of model holds, warns of and draws."""
