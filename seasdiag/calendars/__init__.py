"""The world's calendars: national holidays and moving feasts, and the regressors that are made from them."""
