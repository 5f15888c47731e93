def test_a_lost_fix_is_flagged_until_it_returns(hil):
    with hil.start("flight.json") as run:
        run.advance(seconds=10)
        run.inject({"type": "loss_of_fix", "sensor": "gnss"})
        run.advance(until="health.gnss", timeout_s=0.5)
        run.advance(seconds=6, require="health.gnss")


def test_the_heading_rides_out_a_disturbed_magnetometer(hil):
    with hil.start("flight.json") as run:
        run.advance(seconds=20)
        run.inject({"type": "magnetic_disturbance", "sensor": "mag", "field": [25, 5, -15]})
        run.advance(seconds=10, require="abs(error.heading) < 5*deg")


def test_it_stays_aligned_through_a_dropout(hil):
    with hil.start("flight.json") as run:
        run.advance(until="estimate.state == 2", timeout_s=10)
        run.inject({"type": "dropout", "sensor": "mag"})
        run.advance(seconds=3, require="estimate.state == 2")


def test_it_aligns_again_after_a_reset_in_flight(hil):
    with hil.start("flight.json") as run:
        run.advance(seconds=40)
        run.inject({"type": "target_reset"})
        run.advance(until="estimate.state == 2", timeout_s=10)
