"""Save a result, and give each company a report of only what it may know."""

from pathlib import Path

import chainpact

result = chainpact.plan("two-plants")
chainpact.save_result(result, "two-plants-result")
for number, account in enumerate(result.entities, start=1):
    page = chainpact.report(result, entity=account.entity)
    Path(f"partner-{number}.html").write_text(page, encoding="utf-8")
    print(f"partner-{number}.html is for {account.entity}")
