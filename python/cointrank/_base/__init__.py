"""What every floor may use: errors, checks on arguments, array types and safe writes."""
