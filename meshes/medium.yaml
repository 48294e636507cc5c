# A fixed grid that meets the default tolerance for most pairs and triplets.
resolution: 8
