"""What every model and every fit offers, and the models themselves."""
