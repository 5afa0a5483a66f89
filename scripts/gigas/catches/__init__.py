"""The one record of what was reported: each fleet's catch in each month is reported, zero or unknown."""
