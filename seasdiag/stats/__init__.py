"""Pure numerics: arrays in time order in, frozen results out."""
