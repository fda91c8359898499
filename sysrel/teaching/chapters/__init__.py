"""The figures and explorers of the book, one module for each chapter."""
