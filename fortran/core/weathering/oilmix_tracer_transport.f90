!> Moves the weathering tracers with the oil: what leaves a place takes its ratios along.
!>
!> The oil's one-way fluxes over a step give one backward-Euler system for the ratios of the slick,
!> the layers and the bed. It keeps each tracer, and every new ratio lies between old ones.
module oilmix_tracer_transport
  use oilmix_constants, only: wp, max_classes, usual_bins
  use oilmix_entrainment, only: entrainment_work, returning_rate
  use oilmix_oil_type, only: weathering_tracers
  use oilmix_slick, only: afloat
  use oilmix_state_layout, only: state_layout, add_scaled, oil_in, slick_oil, slick_treated
  use oilmix_transport, only: factors
  use oilmix_water_column, only: water_column
  implicit none
  private

  public :: allocate_tracer_work, start_tracers, follow_oil, move_tracers

  real(wp), parameter :: nothing = 1.0e-200_wp  !< Keeps an empty place's ratio finite [kg m-2]

  type, public :: tracer_work
    logical :: active = .false.
    real(wp), allocatable :: summed(:, :)  !< (class, layer) over the substeps [kg m-3]
    real(wp) :: summed_slick(2) = 0.0_wp   !< Untreated and treated, likewise [kg m-2]
    integer :: substeps = 0
    real(wp) :: lifted = 0.0_wp            !< Oil that left the bed [kg m-2]
    !> Oil that crossed the top of each layer, and the bed, in each direction [kg m-2]
    real(wp), allocatable :: sank(:), rose(:)
    real(wp), allocatable :: steepened(:)  !< (layer) net oil that `steepen` lifted from it [kg m-2]
    real(wp), allocatable :: masses(:), own(:)  !< (layer) the new oil [kg m-2]; a pivot [m2 kg-1]
    real(wp), allocatable :: entrained(:)    !< (layer) oil that the slick sent there [kg m-2]
    real(wp), allocatable :: gathered(:, :)  !< (tracer, layer) [kg m-2], then per mass of oil [1]
  end type tracer_work

contains

  pure subroutine allocate_tracer_work(layout, layers, work)
    type(state_layout), intent(in) :: layout
    integer, intent(in) :: layers
    type(tracer_work), intent(out) :: work

    work%active = layout%tracers%count > 0
    allocate (work%steepened(layers))
    if (.not. work%active) return
    allocate (work%summed(layout%particles, layers), work%sank(layers + 1), work%rose(layers + 1), &
              work%masses(layers + 1), work%own(layers + 1), work%entrained(layers + 1), &
              work%gathered(weathering_tracers, layers + 1))
  end subroutine allocate_tracer_work

  pure subroutine start_tracers(layers, work)
    integer, intent(in) :: layers
    type(tracer_work), intent(inout) :: work

    work%steepened(:layers) = 0.0_wp
    if (.not. work%active) return
    work%summed(:, :layers) = 0.0_wp
    work%summed_slick = 0.0_wp
    work%substeps = 0
    work%lifted = 0.0_wp
  end subroutine start_tracers

  !> After each substep.
  pure subroutine follow_oil(layout, layers, concentration, eroded, work, slick)
    type(state_layout), intent(in) :: layout
    integer, intent(in) :: layers
    real(wp), contiguous, intent(in) :: concentration(:, :)
    real(wp), contiguous, intent(in) :: eroded(:)  !< (class) [kg m-2]
    type(tracer_work), intent(inout) :: work
    real(wp), intent(in), optional :: slick(:)

    if (.not. work%active) return
    call add_scaled(layout%particles, layers, 1.0_wp, concentration, work%summed)
    work%substeps = work%substeps + 1
    work%summed_slick = work%summed_slick + slick(slick_oil:slick_treated)
    work%lifted = work%lifted + oil_in(layout, eroded)
  end subroutine follow_oil

  !> After the last substep. The bed is one more layer.
  pure subroutine move_tracers(layout, column, layers, step, system, entrainment, deposition, &
                               concentration, work, slick, bed)
    type(state_layout), intent(in) :: layout
    type(water_column), intent(in) :: column
    integer, intent(in) :: layers
    real(wp), intent(in) :: step  !< One substep [s]
    type(factors), intent(in) :: system
    type(entrainment_work), intent(in) :: entrainment
    real(wp), intent(in) :: deposition(:)  !< (class) [m s-1]
    real(wp), contiguous, intent(inout) :: concentration(:, :)
    type(tracer_work), intent(inout) :: work
    real(wp), intent(inout), optional :: slick(:), bed(:)

    real(wp) :: film(weathering_tracers)
    integer :: k, last

    if (.not. work%active) return
    call find_fluxes(layout, layers, step, system, entrainment, deposition, work)
    associate (first => layout%tracers%first, gathered => work%gathered(:weathering_tracers, :), &
               afloat_tracers => slick(layout%slick_tracers%first:layout%slick_tracers%last))
      do k = 1, layers
        work%masses(k) = column%thickness(k)*oil_in(layout, concentration(:, k))
        gathered(:, k) = column%thickness(k)*concentration(first:first + weathering_tracers - 1, k)
      end do
      last = layers
      if (present(bed) .and. layers == column%layers) then
        last = layers + 1
        work%masses(last) = oil_in(layout, bed)
        gathered(:, last) = bed(first:first + weathering_tracers - 1)
      end if
      film = afloat_tracers
      call solve_ratios(last, work%masses, work%sank, work%rose, afloat(slick), work%entrained, &
                        work%own, film, work%gathered)
      afloat_tracers = film*afloat(slick)
      do k = 1, layers
        concentration(first:first + weathering_tracers - 1, k) &
          = gathered(:, k)*(work%masses(k)/column%thickness(k))
      end do
      if (last > layers) then
        bed(first:first + weathering_tracers - 1) = gathered(:, last)*work%masses(last)
      end if
    end associate
  end subroutine move_tracers

  !> Turns the old tracers of the slick and of each place under it into their new ratios.
  pure subroutine solve_ratios(places, masses, sank, rose, slick_mass, entrained, own, film, &
                               tracers)
    integer, intent(in) :: places
    real(wp), dimension(places), intent(in) :: masses, sank, rose
    real(wp), intent(in) :: slick_mass
    real(wp), intent(inout) :: entrained(places)
    real(wp), intent(out) :: own(places)
    real(wp), intent(inout) :: film(weathering_tracers), tracers(weathering_tracers, places)

    real(wp) :: ratios(weathering_tracers), held, sent
    integer :: k

    held = masses(places)
    sent = 0.0_wp  ! Entrained, and still in the water
    do k = places, 2, -1
      own(k) = 1.0_wp/(held + (rose(k) + nothing))
      sent = sent + (held*own(k))*entrained(k)
      held = masses(k - 1) + sank(k)*(held*own(k))
      entrained(k - 1) = entrained(k - 1) + (rose(k)*own(k))*entrained(k)
      tracers(:, k - 1) = tracers(:, k - 1) + (rose(k)*own(k))*tracers(:, k)
    end do
    own(1) = 1.0_wp/(held + (rose(1) + nothing))
    sent = sent + (held*own(1))*entrained(1)
    film = (film + (rose(1)*own(1))*tracers(:, 1))/(slick_mass + sent + nothing)
    ratios = 0.0_wp
    do k = 1, places
      ratios = own(k)*(tracers(:, k) + entrained(k)*film + sank(k)*ratios)
      tracers(:, k) = ratios
    end do
  end subroutine solve_ratios

  pure subroutine find_fluxes(layout, layers, step, system, entrainment, deposition, work)
    type(state_layout), intent(in) :: layout
    integer, intent(in) :: layers
    real(wp), intent(in) :: step
    type(factors), intent(in) :: system
    type(entrainment_work), intent(in) :: entrainment
    real(wp), intent(in) :: deposition(:)
    type(tracer_work), intent(inout) :: work

    real(wp) :: down(max_classes), back
    integer :: k

    associate (classes => layout%particles, bins => layout%droplets%count)
      work%sank(:layers) = max(-work%steepened(:layers), 0.0_wp)
      work%rose(:layers) = max(work%steepened(:layers), 0.0_wp)
      work%rose(1) = step*sum(entrainment%surfacing*work%summed(:, 1))
      if (classes == usual_bins) then
        call add_crossings(usual_bins, layout, layers, system%up, system%down, system%own, &
                           work%summed, work%sank, work%rose)
      else
        call add_crossings(classes, layout, layers, system%up, system%down, system%own, &
                           work%summed, work%sank, work%rose)
      end if
      down(:classes) = step*deposition*work%summed(:, layers)
      work%sank(layers + 1) = oil_in(layout, down)
      work%rose(layers + 1) = work%lifted
      down(:bins) = step*entrainment%rate*(work%summed_slick(1)*entrainment%plain &
                                           + work%summed_slick(2)*entrainment%treated)
      work%entrained(:layers + 1) = 0.0_wp
      do k = 1, entrainment%layers
        work%entrained(k) = sum(down(:bins)*entrainment%sources(:, k))
      end do
      ! Oil that rises straight back mixes with the top layer's, as it would on thinner layers.
      back = step*returning_rate(entrainment, work%summed_slick)
      ! With x turnovers the slick should keep exp(-x) of its own ratios, not 1 / (1 + x).
      associate (x => min(work%substeps*step*entrainment%rate, 20.0_wp))
        back = back + step*entrainment%rate*sum(work%summed_slick) &
               *x*(0.5_wp + x*(1.0_wp/6 + x/24))
      end associate
      work%entrained(1) = work%entrained(1) + back
      work%rose(1) = work%rose(1) + back
    end associate
  end subroutine find_fluxes

  !> The oil that the transport took down and up through each inner interface.
  pure subroutine add_crossings(classes, layout, layers, up, down, own, summed, sank, rose)
    integer, value :: classes, layers
    type(state_layout), intent(in) :: layout
    real(wp), dimension(classes, layers), intent(in) :: up, down, own, summed
    real(wp), intent(inout) :: sank(layers), rose(layers)

    real(wp) :: sinking(max_classes), rising(max_classes), inverse
    integer :: k, i

    do k = 2, layers
      do i = 1, classes
        inverse = 1.0_wp/own(i, k)
        sinking(i) = down(i, k)*inverse*summed(i, k - 1)
        rising(i) = up(i, k)*inverse*summed(i, k)
      end do
      sank(k) = sank(k) + oil_in(layout, sinking)
      rose(k) = rose(k) + oil_in(layout, rising)
    end do
  end subroutine add_crossings
end module oilmix_tracer_transport
