"""Simulated bodies and sensors. Nothing made here was measured on a person or on hardware."""
