from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from archives.core.commands import LantaiCommand
from transfers.management.arguments import existing, numbered
from transfers.office.answers import enter_receipt
from transfers.receipts import Receipt
from transfers.signing import read_signed


class Command(LantaiCommand):
    help = "Verify a repository's receipt for a transfer, and enter it."

    def add_options(self, parser: ArgumentParser) -> None:
        parser.add_argument("receipt", type=Path, metavar="RECEIPT")
        parser.add_argument("--fingerprint", default="", help="the repository's; needed the first time")

    def run(self, **options: Any) -> None:
        data = existing(options["receipt"]).read_bytes()
        receipt, _signer = read_signed(data, Receipt)
        transfer = numbered(receipt.number)
        enter_receipt(transfer, None, data, options["fingerprint"])
        answer = {"number": transfer.number, "state": transfer.state, "reasons": receipt.reasons}
        lines = [f"{transfer} {transfer.get_state_display()}", *map(": ".join, receipt.reasons.items())]
        self.answer(answer, "\n".join(lines))
