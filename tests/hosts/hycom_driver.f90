!> Calls the adapter as HYCOM does, rows in threads, on arrays that test_hycom.py reads and writes.
program hycom_driver
  use oilmix, only: wp => oilmix_real, oilmix_filter_spill, oilmix_init, oilmix_message_length, &
                    oilmix_model, oilmix_ok, oilmix_read_settings, oilmix_settings, oilmix_spill, &
                    oilmix_tile
  use oilmix_hycom, only: oilmix_hycom_keep_mixed, oilmix_hycom_mixed, oilmix_hycom_oil_layers, &
                          oilmix_hycom_row, oilmix_hycom_start, oilmix_hycom_tile
  implicit none

  integer :: nbdy, idm, jdm, kdm, ii, ntracr, first, n, i0, j0, unit, status, j, step = 1, steps = 1
  real(wp) :: delt1, ra2fac
  character(len=64) :: omit  ! Calls to leave out, or the "bed", or a "layer" of the tracers
  character(len=64) :: also  ! Calls and arguments to add
  namelist /sizes/ nbdy, idm, jdm, kdm, ii, ntracr, first, n, i0, j0, delt1, ra2fac, omit, also, &
    steps
  integer, allocatable :: ip(:, :), skipped(:, :)
  real(wp), allocatable :: tracer(:, :, :, :, :)
  real(wp), allocatable, dimension(:, :, :, :) :: dp, th3d, u, v, bed
  real(wp), allocatable, dimension(:, :, :) :: oneta, usdp, vsdp, vcty, dift, difs, ghats
  real(wp), allocatable, dimension(:, :) :: ustar, buoflx, ustarb, surtx, surty, usds, vsds, &
                                            dpbl, dpbbl
  type(oilmix_settings) :: settings
  type(oilmix_model) :: model
  type(oilmix_spill) :: spill
  type(oilmix_hycom_mixed), allocatable :: mixed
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
  allocate (buoflx, ustarb, surtx, surty, usds, vsds, dpbl, dpbbl, mold=ustar)
  allocate (skipped(idm, jdm), source=0)
  open (newunit=unit, file="in.bin", access="stream", action="read")
  read (unit) ip, dp, oneta, th3d, u, v, ustar, buoflx, ustarb, surtx, surty, usds, vsds, usdp, &
    vsdp, vcty, dift, difs, ghats, dpbl, dpbbl, tracer, bed
  close (unit)

  if (added("mixed")) then
    allocate (mixed)
    call oilmix_hycom_keep_mixed(mixed, nbdy, dp, th3d, u, v)
  end if
  if (added("spill")) then
    call leapfrog()
  else
    call run_rows()
  end if

  open (newunit=unit, file="out.bin", access="stream", action="write", status="replace")
  write (unit) vcty, dift, difs, ghats, dpbl, tracer, bed, real(skipped, wp)
  close (unit)

contains

  !> Steps in water that stays as it is, with HYCOM's time filter, and ends at level n.
  subroutine leapfrog()
    real(wp), allocatable :: old(:, :, :, :), x(:, :), y(:, :), width(:, :)
    type(oilmix_tile) :: tile
    integer :: i

    x = spread([(1.0e3_wp*i, i=1 - nbdy, idm + nbdy)], 2, size(ip, 2))
    y = spread([(1.0e3_wp*i, i=1 - nbdy, jdm + nbdy)], 1, size(ip, 1))
    width = 0.0_wp*x + 1.0e3_wp
    tile = oilmix_hycom_tile(nbdy, [ii, jdm], [i0, j0], [i0 + idm, j0 + jdm], ip, ip, ip, x, y, &
                             width, width)
    tile%spherical = .false.
    call oilmix_hycom_start(spill, "oilmix.nml", tile, .not. added("no_kpp"), &
                            spread(merge(2, 3, added("active")), 1, ntracr), status, message)
    if (status /= oilmix_ok) print "(a)", trim(message)
    if (status /= oilmix_ok) return
    if (added("layers")) print "(i0)", oilmix_hycom_oil_layers(spill, tracer)
    do step = 1, steps
      if (steps > 1) n = 3 - n
      old = tracer(:, :, :, n, :)
      call oilmix_filter_spill(spill, n, ra2fac, stepped=.false.)
      call run_rows()
      call oilmix_filter_spill(spill, n, ra2fac, stepped=.true.)
      tracer(:, :, :, 3 - n, :) = (1.0_wp - ra2fac)*tracer(:, :, :, 3 - n, :) &
                                  + 0.5_wp*ra2fac*(old + tracer(:, :, :, n, :))
    end do
    bed(:, :, n, :) = spill%bed(:, :, :, n)
  end subroutine leapfrog

  subroutine run_rows()
    !$omp parallel do
    do j = 1, jdm
      call run_row(j)
    end do
  end subroutine run_rows

  subroutine run_row(at)
    integer, intent(in) :: at

    type(oilmix_hycom_row) :: row

    if (wanted("state")) then
      call row%read_state(nbdy, ii, at, n, ip, dp, oneta, th3d, u, v, i0, j0, mixed)
    end if
    if (added("keep_to_oil")) then
      call row%keep_to_oil(spill, 0.5_wp*step*delt1, delt1, tracer(:, :, :, :, :ntracr - 1))
    end if
    if (wanted("read_forcing")) call row%read_forcing(ustar, buoflx, ustarb)
    if (wanted("read_waves")) call row%read_waves(surtx, surty, usds, vsds, usdp, vsdp)
    if (added("dpbbl")) then
      call row%find_mixing(model, difs, dpbl, dpbbl)
    else if (wanted("find_mixing")) then
      call row%find_mixing(model, difs, dpbl)
    end if
    if (wanted("write_mixing")) call row%write_mixing(vcty, dift, difs, ghats, dpbl)
    if (added("spill")) then
      call row%step_spill(spill, 0.5_wp*step*delt1, delt1, tracer(:, :, :, :, :ntracr - 1), &
                          15.0_wp + 0.0_wp*dp, 35.0_wp + 0.0_wp*dp)
    else if (.not. wanted("bed")) then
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

  logical function added(name)
    character(len=*), intent(in) :: name

    added = index(also, name) > 0
  end function added
end program hycom_driver
