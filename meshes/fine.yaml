# A fixed grid for about one digit more than the default tolerance.
resolution: 16
