"""/api/v1/datasets/."""
