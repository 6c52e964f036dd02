"""What every floor uses: errors, limits, array types, text, and the record of integer columns."""
