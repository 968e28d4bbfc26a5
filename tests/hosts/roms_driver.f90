!> A channel that wraps along i, in ROMS's arrays, with steady water that test_roms.py gives. It
!> advects no tracer, so the oil moves only as the adapter moves it.
module channel_edges
  use oilmix, only: wp => oilmix_real
  implicit none
  private

  public :: wrap

contains

  subroutine wrap(fields, is_vector)
    real(wp), contiguous, intent(inout) :: fields(:, :, :)
    logical, intent(in) :: is_vector

    associate (last => size(fields, 1))
      fields(:2, :, :) = fields(last - 3:last - 2, :, :)
      fields(last - 1:, :, :) = fields(3:4, :, :)
    end associate
  end subroutine wrap
end module channel_edges

program roms_driver
  use channel_edges, only: wrap
  use oilmix, only: wp => oilmix_real, oilmix_message_length, oilmix_ok, oilmix_report_is_due, &
                    oilmix_resume_spill, oilmix_save_spill, oilmix_spill, oilmix_tile
  use oilmix_roms, only: oilmix_roms_drift, oilmix_roms_fields, oilmix_roms_report, &
                         oilmix_roms_start, oilmix_roms_step, oilmix_roms_tile
  implicit none

  integer :: Lm, Mm, N, NPT, first_step, last_step, cut, step, unit, status, class
  real(wp) :: dt
  logical :: stokes, resumed
  namelist /sizes/ Lm, Mm, N, NPT, first_step, last_step, cut, dt, stokes
  real(wp), allocatable, target :: planes(:, :, :), layers(:, :, :, :), Aks(:, :, :)
  real(wp), allocatable :: oil(:, :, :, :), masses(:, :, :, :)
  character(len=oilmix_message_length) :: message
  type(oilmix_tile) :: tile
  type(oilmix_spill) :: spill
  type(oilmix_roms_fields) :: roms

  read (*, nml=sizes)
  allocate (planes(-1:Lm + 2, 0:Mm + 1, 11), layers(-1:Lm + 2, 0:Mm + 1, N, 6), &
            Aks(-1:Lm + 2, 0:Mm + 1, 0:N), oil(-1:Lm + 2, 0:Mm + 1, N, NPT))
  open (newunit=unit, file="in.bin", access="stream", action="read")
  read (unit) planes, layers, Aks, oil
  close (unit)
  tile = oilmix_roms_tile([-1, 0], [1, 1], [Lm, Mm], [Lm, Mm], [.false., .true., .false., .true.], &
                          .false., planes(:, :, 1), planes(:, :, 2), planes(:, :, 3), &
                          planes(:, :, 4), planes(:, :, 5))
  tile%exchange => wrap
  roms = oilmix_roms_fields(1025.0_wp, layers(:, :, :, 1), layers(:, :, :, 2), layers(:, :, :, 3), &
                            layers(:, :, :, 4), layers(:, :, :, 5), layers(:, :, :, 6), &
                            Aks(:, :, :), planes(:, :, 6), planes(:, :, 7), planes(:, :, 8), &
                            planes(:, :, 9), planes(:, :, 10), planes(:, :, 11))
  call oilmix_roms_start(spill, "oilmix.nml", tile, NPT, status, message)
  if (status == oilmix_ok) call oilmix_resume_spill(spill, first_step*dt, resumed, status, message)
  if (status /= oilmix_ok) then
    print "(a)", trim(message)
    stop
  end if

  masses = oil
  do step = first_step, last_step - 1
    masses = 0.0_wp
    if (stokes) call oilmix_roms_drift(spill, roms, dt, status, message, oil, masses)
    if (.not. stokes) call oilmix_roms_drift(spill, roms, dt, status, message)
    call complain()
    do class = 1, NPT
      oil(:, :, :, class) = oil(:, :, :, class) + masses(:, :, :, class)/roms%Hz
    end do
    call oilmix_roms_step(spill, roms, [cut + 1, 1], [Lm, Mm], step*dt, dt, oil, status, message)
    call complain()
    call oilmix_roms_step(spill, roms, [1, 1], [cut, Mm], step*dt, dt, oil, status, message)
    call complain()
    if (.not. oilmix_report_is_due(spill, (step + 1)*dt, dt)) cycle
    call oilmix_roms_report(spill, roms, (step + 1)*dt, oil, status, message)
    print "(a)", trim(message)
  end do
  call oilmix_save_spill(spill, last_step*dt, status, message)
  call complain()
  open (newunit=unit, file="out.bin", access="stream", action="write", status="replace")
  write (unit) oil
  close (unit)

contains

  subroutine complain()
    if (status /= oilmix_ok) print "(a)", trim(message)
  end subroutine complain
end program roms_driver
