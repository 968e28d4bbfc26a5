!> Moves the weathering tracers with the oil: what leaves a place takes its ratios along.
!>
!> The oil's one-way fluxes over a step give one backward-Euler system for the ratios of the slick,
!> the layers and the bed. It keeps each tracer, and every new ratio lies between old ones.
module oilmix_tracer_transport
  use oilmix_constants, only: wp, max_classes
  use oilmix_entrainment, only: entrainment_work, returning_rate
  use oilmix_oil_type, only: weathering_tracers
  use oilmix_slick, only: afloat
  use oilmix_state_layout, only: state_layout, oil_in, slick_oil, slick_treated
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
    real(wp) :: lifted = 0.0_wp            !< Oil that left the bed [kg m-2]
    !> Oil that crossed the top of each layer, and the bed, in each direction [kg m-2]
    real(wp), allocatable :: sank(:), rose(:)
    real(wp), allocatable :: masses(:), own(:)  !< (layer) the new oil [kg m-2]; a pivot [m2 kg-1]
    real(wp), allocatable :: gathered(:, :)  !< (tracer, layer) in and under it; 0: entrained oil
  end type tracer_work

contains

  pure subroutine allocate_tracer_work(layout, layers, work)
    type(state_layout), intent(in) :: layout
    integer, intent(in) :: layers
    type(tracer_work), intent(out) :: work

    work%active = layout%tracers%count > 0
    if (.not. work%active) return
    allocate (work%summed(layout%particles, layers), work%sank(layers + 1), work%rose(layers + 1), &
              work%masses(layers + 1), work%own(layers + 1), &
              work%gathered(0:weathering_tracers, layers + 1))
  end subroutine allocate_tracer_work

  pure subroutine start_tracers(layers, work)
    integer, intent(in) :: layers
    type(tracer_work), intent(inout) :: work

    if (.not. work%active) return
    work%summed(:, :layers) = 0.0_wp
    work%summed_slick = 0.0_wp
    work%lifted = 0.0_wp
  end subroutine start_tracers

  !> After each substep.
  pure subroutine follow_oil(layout, layers, concentration, eroded, work, slick)
    type(state_layout), intent(in) :: layout
    integer, intent(in) :: layers
    real(wp), contiguous, intent(in) :: concentration(:, :)
    real(wp), intent(in) :: eroded(:)  !< (class) [kg m-2]
    type(tracer_work), intent(inout) :: work
    real(wp), intent(in), optional :: slick(:)

    if (.not. work%active) return
    work%summed(:, :layers) = work%summed(:, :layers) + concentration(:layout%particles, :layers)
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

    real(wp) :: ratios(weathering_tracers), film(weathering_tracers), held, sent
    integer :: k, last

    if (.not. work%active) return
    call find_fluxes(layout, layers, step, system, entrainment, deposition, work)
    associate (first => layout%tracers%first, gathered => work%gathered, &
               afloat_tracers => slick(layout%slick_tracers%first:layout%slick_tracers%last))
      do k = 1, layers
        work%masses(k) = column%thickness(k)*oil_in(layout, concentration(:, k))
        gathered(1:, k) = column%thickness(k)*concentration(first:first + weathering_tracers - 1, k)
      end do
      last = layers
      if (present(bed) .and. layers == column%layers) then
        last = layers + 1
        work%masses(last) = oil_in(layout, bed)
        gathered(1:, last) = bed(first:first + weathering_tracers - 1)
      end if
      held = work%masses(last)
      sent = 0.0_wp  ! Entrained, and still in the water
      do k = last, 1, -1
        work%own(k) = 1.0_wp/(held + work%rose(k) + nothing)
        sent = sent + (held*work%own(k))*gathered(0, k)
        if (k == 1) exit
        held = work%masses(k - 1) + work%sank(k)*(held*work%own(k))
        gathered(:, k - 1) = gathered(:, k - 1) + (work%rose(k)*work%own(k))*gathered(:, k)
      end do
      film = afloat_tracers + (work%rose(1)*work%own(1))*gathered(1:, 1)
      film = film/(afloat(slick) + sent + nothing)
      afloat_tracers = film*afloat(slick)
      ratios = 0.0_wp
      do k = 1, last
        ratios = work%own(k)*(gathered(1:, k) + gathered(0, k)*film + work%sank(k)*ratios)
        if (k > layers) then
          bed(first:first + weathering_tracers - 1) = ratios*work%masses(k)
        else
          concentration(first:first + weathering_tracers - 1, k) &
            = ratios*(work%masses(k)/column%thickness(k))
        end if
      end do
    end associate
  end subroutine move_tracers

  pure subroutine find_fluxes(layout, layers, step, system, entrainment, deposition, work)
    type(state_layout), intent(in) :: layout
    integer, intent(in) :: layers
    real(wp), intent(in) :: step
    type(factors), intent(in) :: system
    type(entrainment_work), intent(in) :: entrainment
    real(wp), intent(in) :: deposition(:)
    type(tracer_work), intent(inout) :: work

    real(wp), dimension(max_classes) :: down, up
    real(wp) :: inverse, back
    integer :: k, i

    associate (classes => layout%particles, bins => layout%droplets%count)
      work%sank(1) = 0.0_wp
      work%rose(1) = step*sum(entrainment%surfacing*work%summed(:, 1))
      do k = 2, layers
        do i = 1, classes
          inverse = 1.0_wp/system%own(i, k)
          down(i) = system%down(i, k)*inverse*work%summed(i, k - 1)
          up(i) = system%up(i, k)*inverse*work%summed(i, k)
        end do
        work%sank(k) = oil_in(layout, down)
        work%rose(k) = oil_in(layout, up)
      end do
      down(:classes) = step*deposition*work%summed(:, layers)
      work%sank(layers + 1) = oil_in(layout, down)
      work%rose(layers + 1) = work%lifted
      down(:bins) = step*entrainment%rate*(work%summed_slick(1)*entrainment%plain &
                                           + work%summed_slick(2)*entrainment%treated)
      work%gathered(0, :layers + 1) = 0.0_wp
      do k = 1, entrainment%layers
        work%gathered(0, k) = sum(down(:bins)*entrainment%sources(:, k))
      end do
      ! Oil that rises straight back mixes with the top layer's, as it would on thinner layers.
      back = step*returning_rate(entrainment, work%summed_slick)
      work%gathered(0, 1) = work%gathered(0, 1) + back
      work%rose(1) = work%rose(1) + back
    end associate
  end subroutine find_fluxes
end module oilmix_tracer_transport
