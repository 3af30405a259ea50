! Removes the ground roll from 120 traces of 700 raw floats, recorded at 4 ms from 60 m out every 12 m: clean IN OUT
program clean
  use iso_c_binding
  implicit none

  type, bind(c) :: ns_sampling
    integer(c_int64_t) :: count
    real(c_double) :: interval, first
  end type

  interface
    integer(c_int32_t) function ns_groundroll_create(time, options, handle) bind(c)
      import
      type(ns_sampling), intent(in) :: time
      type(c_ptr), value :: options
      type(c_ptr), intent(out) :: handle
    end function
    integer(c_int32_t) function ns_apply(handle, sources, source_count, receivers, traces, input, input_length, &
                                         output, output_length) bind(c)
      import
      type(c_ptr), value :: handle
      real(c_double), intent(in) :: sources(3, *), receivers(3, *)
      integer(c_size_t), value :: source_count, traces, input_length, output_length
      real(c_float), intent(in) :: input(*)
      real(c_float), intent(out) :: output(*)
    end function
    integer(c_int32_t) function ns_destroy(handle) bind(c)
      import
      type(c_ptr), value :: handle
    end function
  end interface

  integer(c_size_t), parameter :: samples = 700, traces = 120
  real(c_float), save :: shot(samples, traces), cleaned(samples, traces)
  real(c_double) :: source(3, 1) = 0, receivers(3, traces) = 0
  character(4096) :: path
  type(c_ptr) :: filter
  integer :: unit, i

  call get_command_argument(1, path)
  open(newunit=unit, file=path, access='stream', status='old')
  read(unit) shot
  close(unit)
  receivers(1, :) = [(60 + 12 * i, i = 0, int(traces) - 1)]

  if (ns_groundroll_create(ns_sampling(samples, 0.004d0, 0), c_null_ptr, filter) /= 0) error stop 'create failed'
  if (ns_apply(filter, source, 1_c_size_t, receivers, traces, shot, samples * traces, cleaned, samples * traces) /= 0) &
    error stop 'apply failed'
  if (ns_destroy(filter) /= 0) error stop 'destroy failed'

  call get_command_argument(2, path)
  open(newunit=unit, file=path, access='stream', status='replace')
  write(unit) cleaned
  close(unit)
end program
