"""Songs that Hookline makes itself: for `hookline demo`, and for tests whose answer is known."""
