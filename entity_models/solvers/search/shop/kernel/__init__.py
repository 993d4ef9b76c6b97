"""The compiled methods for shops. They know only costs that grow with time, and no calendar."""
