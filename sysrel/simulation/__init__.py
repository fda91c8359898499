"""Failure probabilities by sampling the limit states themselves."""
