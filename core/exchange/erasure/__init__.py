"""Erasing a value, such as someone's own phone number, from everything that the site keeps."""
