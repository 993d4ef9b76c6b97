"""What both compiled kernels share: the calendar, the prices, the compiler and its cache."""
