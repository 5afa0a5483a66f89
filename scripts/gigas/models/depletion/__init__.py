"""The generalised depletion model: any number of fleets and areas, in steps of a month, a week or a day."""
