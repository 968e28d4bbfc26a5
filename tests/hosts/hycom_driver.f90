!> Calls the adapter as HYCOM does, rows in threads, on arrays that test_hycom.py reads and writes.
program hycom_driver
  use oilmix, only: wp => oilmix_real, oilmix_init, oilmix_message_length, oilmix_model, &
                    oilmix_ok, oilmix_read_settings, oilmix_settings
  use oilmix_hycom, only: oilmix_hycom_row
  implicit none

  integer :: nbdy, idm, jdm, kdm, ii, ntracr, first, n, i0, j0, unit, status, j
  real(wp) :: delt1, ra2fac
  character(len=64) :: omit  ! Calls to leave out, or the "bed", or a "layer" of the tracers
  namelist /sizes/ nbdy, idm, jdm, kdm, ii, ntracr, first, n, i0, j0, delt1, ra2fac, omit
  integer, allocatable :: ip(:, :), skipped(:, :)
  real(wp), allocatable :: tracer(:, :, :, :, :)
  real(wp), allocatable, dimension(:, :, :, :) :: dp, th3d, u, v, bed
  real(wp), allocatable, dimension(:, :, :) :: oneta, usdp, vsdp, vcty, dift, difs, ghats
  real(wp), allocatable, dimension(:, :) :: ustar, buoflx, ustarb, surtx, surty, usds, vsds, dpbl
  type(oilmix_settings) :: settings
  type(oilmix_model) :: model
  character(len=oilmix_message_length) :: message

  read (*, nml=sizes)
  call oilmix_read_settings("oilmix.nml", settings, status, message)
  if (status == oilmix_ok) call oilmix_init(model, settings, status, message)
  if (status /= oilmix_ok) error stop 1
  associate (low => 1 - nbdy, east => idm + nbdy, north => jdm + nbdy)
    allocate (ip(low:east, low:north), ustar(low:east, low:north), oneta(low:east, low:north, 2), &
              dp(low:east, low:north, kdm, 2), usdp(low:east, low:north, kdm), &
              vcty(low:east, low:north, kdm + 1), bed(low:east, low:north, 2, model%classes), &
              tracer(low:east, low:north, kdm, 2, ntracr))
  end associate
  allocate (th3d, u, v, mold=dp)
  allocate (vsdp, mold=usdp)
  allocate (dift, difs, ghats, mold=vcty)
  allocate (buoflx, ustarb, surtx, surty, usds, vsds, dpbl, mold=ustar)
  allocate (skipped(idm, jdm), source=0)
  open (newunit=unit, file="in.bin", access="stream", action="read")
  read (unit) ip, dp, oneta, th3d, u, v, ustar, buoflx, ustarb, surtx, surty, usds, vsds, usdp, &
    vsdp, vcty, dift, difs, ghats, dpbl, tracer, bed
  close (unit)

  !$omp parallel do
  do j = 1, jdm
    call run_row(j)
  end do

  open (newunit=unit, file="out.bin", access="stream", action="write", status="replace")
  write (unit) vcty, dift, difs, ghats, dpbl, tracer, bed, real(skipped, wp)
  close (unit)

contains

  subroutine run_row(at)
    integer, intent(in) :: at

    type(oilmix_hycom_row) :: row

    if (wanted("state")) call row%read_state(nbdy, ii, at, n, ip, dp, oneta, th3d, u, v, i0, j0)
    if (wanted("read_forcing")) call row%read_forcing(ustar, buoflx, ustarb)
    if (wanted("read_waves")) call row%read_waves(surtx, surty, usds, vsds, usdp, vsdp)
    if (wanted("find_mixing")) call row%find_mixing(model, difs, dpbl)
    if (wanted("write_mixing")) call row%write_mixing(vcty, dift, difs, ghats, dpbl)
    if (.not. wanted("bed")) then
      call row%step(model, delt1, first, tracer)
    else if (wanted("layer")) then
      call row%step(model, delt1, first, tracer, bed, ra2fac)
    else
      call row%step(model, delt1, first, tracer(:, :, 2:, :, :), bed, ra2fac)
    end if
    if (row%status == oilmix_ok) return
    if (allocated(row%skipped)) skipped(:size(row%skipped), at) = merge(1, 0, row%skipped)
    !$omp critical
    print "(i0, 1x, a)", row%status, trim(row%message)
    !$omp end critical
  end subroutine run_row

  logical function wanted(name)
    character(len=*), intent(in) :: name

    wanted = index(omit, name) == 0
  end function wanted
end program hycom_driver
