! The quasar of the README, whose jet ends at a bulk Lorentz factor of 20.82.
program quasar
  use, intrinsic :: iso_c_binding, only: c_double, c_int, c_ptr
  use, intrinsic :: iso_fortran_env, only: error_unit
  use compton_rocket
  implicit none

  character, parameter :: nl = new_line("a")
  type(c_ptr) :: model, flight
  real(c_double) :: final_gamma

  call check(cr_model_from_toml("black_hole = { mass = '1e9 Msun' }"//nl// &
                                "disc = { eddington = 1.0, outer = '3e3 Rs' }"//nl// &
                                "plasma = { index = 1.5, gamma_max = 1e6 }"//nl// &
                                "flight = { start = '10 Rs', gamma = 2.0, end = '1e5 Rs' }", model))
  call check(cr_model_fly(model, flight))
  call check(cr_flight_final_gamma(flight, final_gamma))
  print "(f0.2)", final_gamma

  call check(cr_flight_free(flight))
  call check(cr_model_free(model))

contains

  subroutine check(status)
    integer(c_int), intent(in) :: status
    if (status /= CR_OK) then
      write (error_unit, "(a)") trim(cr_message())
      error stop 1
    end if
  end subroutine

end program
