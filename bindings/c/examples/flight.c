/* The quasar of the README, whose jet ends at a bulk Lorentz factor of 20.82. */

#include <stdio.h>
#include <stdlib.h>

#include "compton_rocket.h"

static void check(CrStatus status) {
    char message[1024];
    if (status != CR_OK) {
        cr_message(message, sizeof message);
        fprintf(stderr, "%s\n", message);
        exit(EXIT_FAILURE);
    }
}

int main(void) {
    CrModel *model;
    CrFlight *flight;
    double gamma;

    check(cr_model_from_toml("black_hole = { mass = '1e9 Msun' }\n"
                             "disc = { eddington = 1.0, outer = '3e3 Rs' }\n"
                             "plasma = { index = 1.5, gamma_max = 1e6 }\n"
                             "flight = { start = '10 Rs', gamma = 2.0, end = '1e5 Rs' }\n",
                             &model));
    check(cr_model_fly(model, &flight));
    check(cr_flight_final_gamma(flight, &gamma));
    printf("%.2f\n", gamma);

    check(cr_flight_free(flight));
    check(cr_model_free(model));
    return 0;
}
