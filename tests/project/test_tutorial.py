"""The planner's tutorial runs as it is written."""

from tests.replanning.workbooks import Workbook
from tests.support.tutorial import follow


def test_each_command_answers_as_the_page_says(tmp_path):
    pictures = []
    answers = list(follow(tmp_path, lambda _, picture: pictures.append(picture)))
    assert len(answers) == 6
    for outcome, answer in answers:
        assert (outcome.code, outcome.out[: len(answer)]) == (0, answer)
        assert "Warning" not in outcome.out + outcome.err
    assert [picture.is_file() for picture in pictures] == [True] * 4
    book = Workbook(tmp_path / "week.xlsx")
    assert (book.row("WO-106", 30)["Pin"], book.row("WO-102", 30)["Late"]) == ("x", "Late")
    assert book.rows()[-1]["Status"] == "done"
