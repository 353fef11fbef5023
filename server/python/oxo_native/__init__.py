"""The compiled engine behind `oxo.local`, which is the interface to use."""
