"""What a monthly contract should bill, worked out hour by hour. It shares no code with Invup.

The contract has a retainer, an hourly row and a fixed fee. Months are numbered from 0.
"""

from dataclasses import dataclass

MONTHS = 12
OWN_RATE = 80


@dataclass
class Hour:
    month: int
    on_retainer: bool
    # The month whose standing invoice holds it.
    invoice: int | None = None
    covered: bool = False


class Oracle:
    def __init__(self, terms):
        self.terms = [dict(terms) for _ in range(MONTHS)]
        self.hours = []

    def change(self, month, values):
        for terms in self.terms[month:]:
            terms.update(values)

    def log(self, month, count, on_retainer):
        self.hours += [Hour(month, on_retainer) for _ in range(count)]

    def withdraw(self, month):
        for hour in self.hours:
            if hour.invoice == month:
                hour.invoice, hour.covered = None, False

    def bill(self, month):
        terms = self.terms[month]
        total = terms["fee"] + terms["fixed"]
        for hour in self._unbilled(month):
            own, hour.invoice = self.terms[hour.month], month
            hour.covered = hour.on_retainer and self._fits(self._covered(), hour.month)
            if not hour.on_retainer:
                total += own["hourly"]
            elif not hour.covered:
                total += OWN_RATE if own["overage"] is None else own["overage"]
        return total

    def hours_over(self, through):
        """For each month, what has been billed as overage and what would be."""
        covered, over = self._covered(), [0] * (through + 1)
        for hour in self.hours:
            over[hour.month] += hour.on_retainer and hour.invoice is not None and not hour.covered
        for hour in self._unbilled(through):
            if hour.on_retainer and self._fits(covered, hour.month):
                covered.append(hour.month)
            elif hour.on_retainer:
                over[hour.month] += 1
        return over

    def _unbilled(self, through):
        due = (hour for hour in self.hours if hour.invoice is None and hour.month <= through)
        return sorted(due, key=lambda hour: hour.month)

    def _covered(self):
        return [hour.month for hour in self.hours if hour.covered]

    def _fits(self, covered, month):
        """An hour is covered if that leaves no other covered hour without a token."""
        return self._without_token([*covered, month]) == self._without_token(covered)

    def _without_token(self, covered):
        tokens, missing = [], 0
        for month, terms in enumerate(self.terms):
            tokens += [month] * terms["hours"]
            for _ in range(covered.count(month)):
                if tokens:
                    tokens.pop()
                else:
                    missing += 1
            if not terms["carry"]:
                tokens.clear()
        return missing
