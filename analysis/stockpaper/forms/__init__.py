"""The curves and likelihoods that a model can be given, each one entry in one table.

An entry holds the function, its parameters, Stock Synthesis's code for it and its words in the methods
chapter. The settings, the reader of Stock Synthesis's files, the model and the paper all look them up here.
Importing the tables does not load JAX.
"""
