"""Tables, recordings and results on their way out, and the folder that takes them whole or not at all."""
